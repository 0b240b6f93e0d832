from fpopt._faces.cli import main

if __name__ == "__main__":
    main()
