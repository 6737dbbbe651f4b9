"""文化部圖書及影音出版品數位化規格 (Taiwan, 2012): books and films, on discs A to I."""
