"""Every file that seeds/ can hold, by name."""

from meterhouse._price_book._azure_files import AZURE_FILES
from meterhouse._price_book._files import BILLING_FILES
from meterhouse._price_book._gcp_files import GCP_FILES

FILES = {file.name: file for files in (BILLING_FILES, GCP_FILES, AZURE_FILES) for file in files}
