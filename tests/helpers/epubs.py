"""The members of a valid EPUB 2, written by hand after the book standard's annex."""

N = "9787511432346"
OPF, NCX = "OEBPS/content.opf", "OEBPS/toc.ncx"
PAGE = """<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.1//EN" "http://www.w3.org/TR/xhtml11/DTD/xhtml11.dtd">
<html xmlns="http://www.w3.org/1999/xhtml"><head><title>t</title>
<link href="../styles/default.css" rel="stylesheet" type="text/css"/></head><body><p>文</p></body></html>"""
MEMBERS = {
    "mimetype": "application/epub+zip",
    "META-INF/container.xml": f"""<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
<rootfiles>
<rootfile full-path="{OPF}" media-type="application/oebps-package+xml"/></rootfiles></container>""",
    OPF: f"""<package xmlns="http://www.idpf.org/2007/opf" unique-identifier="id" version="2.0">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>河流志</dc:title><dc:language>zh</dc:language>
<dc:identifier id="id">{N}</dc:identifier></metadata><manifest>
<item id="toc" href="toc.ncx" media-type="application/x-dtbncx+xml"/>
<item id="s" href="styles/default.css" media-type="text/css"/>
<item id="f" href="text/front001.html" media-type="application/xhtml+xml"/>
<item id="c" href="text/chapter001.html" media-type="application/xhtml+xml"/></manifest>
<spine toc="toc"><itemref idref="f"/><itemref idref="c"/></spine></package>""",
    NCX: f"""<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/" version="2005-1">
<head><meta name="dtb:uid" content="{N}"/>
<meta name="dtb:depth" content="1"/></head><docTitle><text>河流志</text></docTitle>
<navMap><navPoint id="n" playOrder="1">
<navLabel><text>一</text></navLabel><content src="text/chapter001.html"/></navPoint></navMap></ncx>""",
    "OEBPS/styles/default.css": "p { margin: 0 }",
    "OEBPS/text/front001.html": PAGE,
    "OEBPS/text/chapter001.html": PAGE,
}
