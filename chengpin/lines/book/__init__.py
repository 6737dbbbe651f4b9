"""T/CADPA 图书数字化输出格式 (draft of 2023-10-26): Main.xml, EPUB, PDFs and text."""
