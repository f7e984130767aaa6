"""The method contract. `verification.verify` tries `rules.RULES` on the stocks of `cases`. All of it is private."""
