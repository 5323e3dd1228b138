"""Fillets and chamfers."""
