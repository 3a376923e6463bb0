"""What all cloud loaders record."""

from meterhouse.warehouse._tables import RawTable

# The last day on which a billing account was loaded, also if that load brought nothing new: it tells whether a
# month's bill has had time to settle. One row per provider, account and month. A provider that restates months
# names the month; one that only appends leaves it null, since any load covers all earlier months.
LOADS = RawTable(
    "cloud_loads",
    {"provider": "varchar", "billing_account_id": "varchar", "month": "varchar", "loaded_on": "date"},
    is_monthly=False,
)
