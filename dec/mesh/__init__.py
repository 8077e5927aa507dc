"""Points and cells, regions and patches. Nothing here knows of forms."""
