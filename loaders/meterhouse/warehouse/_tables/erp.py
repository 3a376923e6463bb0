"""What the ERP phase found and did."""

from meterhouse.warehouse._tables import RawTable

# The ERP's id for a tenant or a category (`kind`), in the ERP that the workspace is set to. One row for each.
TARGETS = RawTable(
    "erp_targets",
    {"kind": "varchar", "source": "varchar", "target": "varchar"},
    is_monthly=False,
    is_from_erp=True,
)
