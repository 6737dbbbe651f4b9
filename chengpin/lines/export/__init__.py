"""T/CADPA 电子图书出口海外数据要求 (draft of 2023-09-28): e-books for an overseas distributor."""
