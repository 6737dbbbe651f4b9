"""A small delivery written by hand from the standard, with every element and attribute of tables 1 and 2."""

from PIL import Image

from tests.helpers.breaking import figured

FORMAT = """<?xml version="1.0" encoding="utf-8"?>
<root version="1.0">
  <formats>
    <format name="府志" dpi="150" page_width="200.00" page_height="150.00" page_frame="10.00,20.00,190.00,140.00">
      <using_page page_id_range="1-2,5" odd_even="0"/>
      <text_formats>
        <text_format region="92.00,25.00,108.00,70.125" font_id="1" para_style_id="1" alignment="0" direction="1"/>
      </text_formats>
      <images>
        <image name="上鱼尾.jpg" region="90.00,75.00,110.00,85.00"/>
      </images>
      <lines>
        <line start_point="90.00,120.00" end_point="110.00,120.00" weight="0.96"/>
      </lines>
      <rectangles>
        <rectangle region="93.00,124.00,107.00,134.00" weight="1.05"/>
      </rectangles>
      <box_and_line middle_area_width="20" box_space="2,0,2,0" left_column_num="2" right_column_num="2" \
show_column_line="0,1,1,1" column_line_weight="0.96" out_box_weight="2" inner_box_weight="0.96"/>
      <fonts>
        <font id="1" name="大字" face="@宋体" size="20" width_stretch_ratio="1.00" char_space="1" location_type="0" \
style="0"/>
      </fonts>
      <para_styles>
        <para_style id="1" name="正文" line_space="0.00" head_space="2.00" tail_space="2.00"/>
      </para_styles>
    </format>
  </formats>
</root>
"""

PAGE = """<?xml version="1.0" encoding="utf-8"?>
<root version="1.0">
  <page page_id="{id}" dpi="300" page_width="400.00" page_height="300.00" page_frame="20.00,40.00,380.00,280.00" \
image_name="00{id}.jpg">
    <format_texts>
      <format_text>府<blur region="185,90,215,110" image_name="00{id}-BL-001.jpg"/>志</format_text>
    </format_texts>
    <blocks>
      <image_block region="40,60,140,160" image_name="00{id}-KT-001.jpg"/>
      <text_block region="230,50,360,250">
        <text_line region="310,50,360,250" column_index="0" direction="1" para_style_id="1" bussiness_type="0">
          <char region="315,50,355,90" font_id="1" rotation="90" ids="⿺辶甬">通</char>
          <gaiji region="315,100,355,140" font_id="1" image_name="00{id}-JW-001.jpg" ids="⿰木𠮷"/>
          <bracket style="2" type="{id}">
            <char region="315,150,355,190" font_id="1" rotation="0">州</char>
          </bracket>
        </text_line>
        <text_line region="230,50,260,90" column_index="" direction="0" para_style_id="1" bussiness_type="1">
          <char region="230,50,260,90" font_id="1">𠮷</char>
        </text_line>
      </text_block>
    </blocks>
    <lines>
      <line start_point="40.00,200.00" end_point="90.00,200.00" weight="3.00"/>
    </lines>
    <rectangles>
      <rectangle region="40.00,220.00,90.00,260.00" weight="1.00"/>
    </rectangles>
  </page>
</root>
"""


def write_book(folder):
    """Two volumes of a leaf each. A bracket opens on the first and closes on the second."""
    folder.mkdir(parents=True)
    listed = '<root version="1.0"><book title="府志"><volume name="卷1"/><volume name="卷2"/></book></root>'
    (folder / "Book.xml").write_text(listed, encoding="utf-8")
    for number in (1, 2):
        volume = folder / f"卷{number}"
        for name in ("XML", "Image", "Cutout"):
            (volume / name).mkdir(parents=True)
        leaf = f'<leaf page_id="{number}" file="00{number}.xml"/>'
        texts = {
            "Volume.xml": f'<root version="1.0"><volume name="卷{number}">{leaf}</volume></root>',
            "Format.xml": FORMAT,
            f"XML/00{number}.xml": PAGE.format(id=number),
        }
        for name, text in texts.items():
            (volume / name).write_text(text, encoding="utf-8")
        figured("L", (400, 300), number).save(volume / f"Image/00{number}.jpg", dpi=(300, 300))
        for name, size in {"BL": (30, 20), "KT": (100, 100), "JW": (40, 40)}.items():
            Image.new("L", size).save(volume / f"Cutout/00{number}-{name}-001.jpg")
        Image.new("L", (40, 20)).save(volume / "Cutout/上鱼尾.jpg")
    return folder
