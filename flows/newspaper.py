from chengpin.delivery.model import Outcome
from chengpin.lines.newspaper.plan import plan_issues
from flows.line import line_flow
from flows.parameters import Destination, JobLocation
from tasks.lookups import each_unless_noted
from tasks.newspaper import check_sequence, fill_disks, find_articles, learn_design, load_job, make_page_files, make_xml
from tasks.pages import inspect_scans, read_pages
from tasks.policy import call, each
from tasks.publishing import publish


@line_flow
def newspaper(job: JobLocation, to: Destination) -> Outcome:
    """地方报纸：从扫描件制成 TIFF、双层 PDF、篇目 XML、数据库、书目数据和说明文件，分盘、检查后发布。"""
    loaded = call(load_job, job, to)
    scans = inspect_scans(loaded.job, loaded.files)
    issues = call(check_sequence, loaded, scans)
    pages = read_pages(loaded.job, scans)

    designs = dict(each(learn_design, [(loaded, title.description.book_id, issues, pages) for title in loaded.titles]))
    surveyed = each(find_articles, [(loaded, issue, pages, designs[issue.issue.book_id]) for issue in issues])
    plans = plan_issues(surveyed, {title.description.book_id: title.description.title for title in loaded.titles})
    made = each_unless_noted(loaded.job, make_page_files, [(loaded.job, page) for plan in plans for page in plan.pages])
    made += each(make_xml, [(loaded.job, plan) for plan in plans])

    files = {path: part for some in made for path, part in some.items()}
    return publish(call(fill_disks, loaded, scans, plans, files))
