# Properties of credit-approval.pnml, one `name: formula` per line.

no loan without approval: A G (<"Open loan"> true -> verified && decided)

# An approved request may still be closed, so only the second of these holds.
approval forces a loan: A (F (verified && decided) -> F <"Open loan"> true)
approval allows a loan: A G (ready && verified && decided -> E F <"Open loan"> true)
