"""One module per publisher: its files as it lays them out, turned into arrays or tables."""
