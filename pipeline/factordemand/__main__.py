from factordemand.cli import main

main()
