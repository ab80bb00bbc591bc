"""The Study type, and how studies are built, simulated, imported and stored."""
