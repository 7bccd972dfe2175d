"""The hunt for false claims: models around a planted point, their disguises, and their judge."""
