"""Spanning trees and their circuits."""
