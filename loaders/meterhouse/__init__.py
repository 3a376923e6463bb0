"""meterhouse: exact invoices from metered usage and cloud bills.

The command line is the interface. The only Python API is `meterhouse.erp`, for ERP plug-ins.
"""

__all__: list[str] = []
