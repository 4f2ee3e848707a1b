"""A small net and log with every kind of deviation."""
NET = """var amount: int
initial start
final end
Order:   start -> placed     writes amount
Approve: placed -> approved  if amount <= 500
Pay:     approved -> end
Cancel:  placed -> end       if amount < 0
"""
CASES = {
    'fits': (100, 'Order Approve Pay'),
    'skips-1': (100, 'Order Pay'),
    'skips-2': (200, 'Order Pay'),
    'skips-3': (300, 'Order Pay'),
    'dear-1': (900, 'Order Approve Pay'),
    'dear-2': (700, 'Order Approve Pay'),
    'twice': (100, 'Order Approve Pay Pay'),
}


def csv_log(cases: dict[str, tuple[int, str]] = CASES) -> str:
    """Each case has its amount on its first event, and one event a day."""
    rows = ['case,activity,time,amount']
    for case, (amount, activities) in cases.items():
        for day, activity in enumerate(activities.split(), 1):
            rows.append(f'{case},{activity},2024-01-{day:02}T09:00,{amount if day == 1 else ""}')
    return '\n'.join(rows)
