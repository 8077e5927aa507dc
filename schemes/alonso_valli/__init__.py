"""The scheme of Alonso Rodríguez, Bertolazzi and Valli, with its bases and its source fields."""

from schemes.alonso_valli.bases import cotree, curl_free_basis, divergence_free_basis
from schemes.alonso_valli.scheme import alonso_valli as alonso_valli
from schemes.alonso_valli.sources import source_field

__all__ = ["cotree", "curl_free_basis", "divergence_free_basis", "source_field"]
