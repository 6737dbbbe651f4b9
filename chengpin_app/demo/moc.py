"""The 文化部 sample job: three small books, one for each form of master, and a short film. All are made up."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from chengpin.storage.owners import scratch_prefix
from chengpin.video import ffmpeg
from chengpin.video.timeline import frame_at
from chengpin_app.demo.drawing import DPI, Colour, Sheet, landscape, scanned, side_by_side

_FERRY = [
    "渡口在鎮的東邊，一道石階從街尾斜斜伸進水裡。天還沒亮，賣菜的人已經挑著擔子等在階上，誰也不說話，只聽見竹篙點水的聲音由遠而近。",
    "船是平底的，一次載得下十二個人和兩頭牛。水淺的季節，船夫不用槳，拉著橫過河面的鐵索，一把一把將船送到對岸。",
    "橋通車那一年，渡船照樣開了三個月。起初還有老人家嫌橋遠，後來連他們也改搭客運，石階上便慢慢長出青苔來。",
    "如今木船擱在國小的操場邊，孩子們下課就爬上去玩。船板上一道一道的凹痕，是鐵索磨了四十年留下的。",
]
_TEA = [
    "清明前後，山上的霧要到九點才散。採茶的人等露水乾了才下園，只取一心二葉，輕輕放進腰間的竹簍。",
    "茶菁攤在埕上曬過，再移進屋裡靜置。師傅每隔兩個鐘頭翻動一次，憑鼻子判斷什麼時候該下鍋；"
    "室溫大約是 24 度，全程約需 36 小時。",
    "焙好的茶要放半個月，火氣退了才好喝。第一泡聞香，第二泡嘗味，到了第五泡，杯底還留著淡淡的甜。",
]
_ABOUT_THE_SAMPLE = (
    "本書是為示範而寫的樣書，書中的地方與事情都屬虛構，書號也不對應任何真實的出版品。各頁先以程式排版，再加上歪斜、模糊與雜點，"
    "使它像一般掃描器交出來的影像；其中有的頁面帶著黑邊，有的上下顛倒，有的是攤開的兩頁，也有全然空白的一頁。"
    "這些影像和真正的掃描件一樣，要經過轉正、校正、裁邊與文字辨識，"
    "才做成典藏檔、瀏覽檔、封面和文字檔，最後分到各片光碟，"
    "逐條對照規格檢查。"
    "想試自己的書，只要換掉掃描件，再改寫書目裡的這一列即可。"
)
_JOB = """\
line = "moc"

[book]
language = "中文"
publisher = "成品示範出版社"
publishedPlace = "台灣"
holderStatement = "永久授權"
accessRestrictions = "internet"
ownerCountry = "中華民國"
ownerName = "成品示範圖書館"
originalConditions = "良好"

[film]
number = "vg000001"
title = "遠山"
callNumber = "987.8"
subjectMatter = "風景"
videoDescription = "這是為示範而做的短片，山景與配樂都由程式產生，不對應任何真實的地方。\
原始檔案是每秒二十五格的寬螢幕影片，轉檔後成為每秒三十格的典藏檔、展示檔與精華片段，畫面比例保持不變。\
想試自己的影片，只要換掉檔案，再改寫這裡的著錄即可。"
eventDate = "2020-10-01"
originalFormat = "DV"
originalConditions = "良好"
copyrightOwner = "成品示範出版社"
digitalCopyProvider = "成品示範圖書館"
publicAccess = "internet"
workPeople = ["製作：成品示範編輯部：繪製山景並合成配樂"]
sequences = [
  "0:00 傍晚時分，鏡頭從稜線的西端緩緩向東移動。近處是墨綠的山坡，中間一重山帶著灰藍，最遠的一重幾乎融進天色裡。\
畫面中沒有人物，也沒有旁白，只聽見一個一個敲出的單音，由低而高，像是從山谷另一頭傳來的鐘聲，每一聲都慢慢散去。",
  "0:02 鏡頭繼續向東，山勢由陡轉緩，三重山的輪廓彼此交錯。天空上方仍是淡藍，靠近山頭的地方已染成橙黃。\
配樂沿著五聲音階再往上走，到最高的一個音之後回到起點；鏡頭也在這時來到山脈的盡頭，全片就在漸暗之前的天光裡結束。",
]

[discs]
images = true
"""


def _cover(title: str, colour: Colour, seed: int) -> Image.Image:
    sheet = Sheet(paper=colour, ink=(252, 248, 238))
    sheet.skip(150)
    sheet.line(title, 150, centred=True, heading=True)
    sheet.picture(800, seed)
    sheet.skip(200)
    sheet.line("成品示範出版社", 56, centred=True)
    return sheet.image


def _page(number: int, heading: str, paragraphs: list[str], *, vertical: bool = False, picture: int = 0) -> Image.Image:
    sheet = Sheet(vertical=vertical)
    if heading:
        sheet.line(heading, 66, indent=132, heading=True)
        sheet.skip(50)
    if picture:
        sheet.picture(picture, number)
    sheet.paragraphs(paragraphs)
    sheet.folio(number)
    return sheet.image


def _shoot(path: Path, seconds: int = 4) -> None:
    """A pan across the hills in wide-screen PAL, to a pentatonic scale."""
    notes = "aevalsrc='0.3*exp(-6*mod(t,0.5))*sin(2*PI*t*330*pow(2,floor(2.4*mod(floor(2*t),6)+0.2)/12))':s=48000"
    with TemporaryDirectory(prefix=scratch_prefix()) as folder:
        landscape(1600, 576, 4).save(view := Path(folder, "view.bmp"))
        arguments = ["-loop", "1", "-framerate", "25", "-i", str(view), "-f", "lavfi", "-i", notes]
        arguments += ["-vf", f"crop=1024:576:576*t/{seconds}:0,scale=720:576,setsar=64/45", "-t", str(seconds)]
        ffmpeg.run([*arguments, "-c:v", "mpeg4", "-q:v", "2", f"file:{path}"], "拍摄样片", frame_at(seconds))


def write_job(folder: Path) -> None:
    def save(name: str, image: Image.Image) -> None:
        path = folder / "scans" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        image.save(path, dpi=(DPI, DPI), compress_level=1)

    save("渡口/封面.jpg", scanned(_cover("渡口舊事", (44, 74, 110), 1), 1, skew=0))
    save("渡口/2.jpg", scanned(Sheet().image, 2))
    right, left = _page(1, "第一章　清晨的船", _FERRY[:1], vertical=True), _page(2, "", _FERRY[1:2], vertical=True)
    save("渡口/3.jpg", scanned(side_by_side(left, right), 3))
    save("渡口/10.tif", scanned(_page(3, "第二章　橋來了", _FERRY[2:], vertical=True), 4, border=70).convert("L"))
    save("茶山/cover.jpg", scanned(_cover("茶山一年", (52, 96, 64), 2), 5, skew=0))
    save("茶山/p1.jpg", scanned(_page(1, "採茶", _TEA[:1], picture=700), 6))
    save("茶山/p2.png", scanned(_page(2, "製茶", _TEA[1:]), 7).rotate(180))
    save("遠山/1.jpg", scanned(_cover("遠山集", (120, 56, 48), 3), 8, skew=0))
    save("遠山/2.jpg", scanned(_page(1, "", ["圖一　傍晚從稜線向西望去，三重山一層比一層淡。"], picture=1300), 9))

    _shoot(folder / "scans" / "vg000001.mp4")

    (folder / "job.toml").write_text(_JOB, encoding="utf-8")
    with (folder / "catalog.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(
            [
                ["資料夾", "ISBN", "主要書名", "索書號", "出版品類型", "分類", "作者", "出版日期", "章節", "摘要"],
                [
                    "渡口",
                    "957-00-0001-5",
                    "渡口舊事",
                    "863.55",
                    "一般出版品(文字)",
                    "散文",
                    "編者：成品示範編輯部",
                    "民國91年11月",
                    "3 清晨的船；5 橋來了",
                    "".join(_FERRY) + _ABOUT_THE_SAMPLE,
                ],
                [
                    "茶山",
                    "978-957-00-0002-3",
                    "茶山一年",
                    "434.181",
                    "一般出版品(含圖)",
                    "茶",
                    "編者：成品示範編輯部",
                    "2015/3/1",
                    "",
                    "".join(_TEA) + _ABOUT_THE_SAMPLE,
                ],
                [
                    "遠山",
                    "978-957-00-0003-0",
                    "遠山集",
                    "957.1",
                    "攝影作品",
                    "攝影集",
                    "攝影：成品示範編輯部",
                    "2020",
                    "",
                    "本集收錄山景一幅，攝於傍晚。畫面由近而遠分成三層，近處的山色最深，越遠越淡，最後融進橙黃的天光裡；全書不加評論，只在圖下記一行字，說明當時所站的位置與望去的方向，其餘都留給讀者自己看，看多久都可以。"
                    + _ABOUT_THE_SAMPLE,
                ],
            ]
        )
