"""EPUB 2.0 and 3 from the book model, with the names of table 3 of 图书数字化输出格式."""
