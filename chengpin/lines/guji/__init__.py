"""WH/T 100—2023 汉文古籍版式描述规范: each leaf described in XML, character by character."""
