"""The methods, a file for each family. `registry` declares what a method is."""
