"""What the lines that deliver books share: a book's model in storage, its imprint, and the files made from both."""
