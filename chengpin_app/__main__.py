from chengpin_app.cli import main

main()
