"""The built-in US studies' inputs, assembled from the publishers' tables."""
