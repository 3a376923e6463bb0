models:
  - name: int_invoiced_tenants
    description: The tenants that have an invoice in each month, and whether missing hours could add to it.
  - name: int_contract_doubts
    description: What casts doubt on a fee, a limit or a credit.
  - name: int_unknown_tenants
    description: The fees, limits and credits whose tenant may be misspelt.
  - name: int_credit_holds
    description: The invoices whose credit has a balance that is not known yet.
  - name: int_book_rows
    description: The rows of all the price book's files, in one shape.
  - name: int_book_keys
    description: All that a row of each file could match in a month, with the tenant that it is billed to.
  - name: int_month_rows
    description: The rows that are valid within a day of the hours for which a month has keys.
  - name: int_unmatched_rows
    description: Rows that are valid in a month and match nothing in it, with the nearest key.
  - name: int_period_gaps
    description: Usage in a gap of a day or less between two rows that match its key, or before the month's end.
  - name: int_stray_overrides
    description: Overrides that may be billed beside the series that they were meant to replace.
  - name: int_book_doubts
    description: What suggests a slip in the price book, with the line that it is in.
  - name: int_name_doubts
    description: Tenants whose names differ only in letter case or spaces.
  - name: int_duplicate_queries
    description: Pairs of billed queries that give the same quantities for one key, category and tenant.
  - name: int_query_doubts
    description: Samples that no row of queries.csv bills, or that two do, and drivers that were renamed.
  - name: int_line_doubts
    description: Lines that have no amount, or not the one that the price book means.
  - name: int_owner_doubts
    description: Cloud cost that several tenants have an equal claim to, or that a rule cannot weigh.
  - name: int_rule_bases
    description: What each rule splits and weighs by, in each month.
  - name: int_rule_parties
    description: The tenants whose invoices each rule could change, in each month.
  - name: int_own_doubts
    description: All doubts about data that did arrive, each where it arises.
  - name: int_doubts
    description: Those doubts, passed on through the rules.
  - name: int_raised_issues
    description: What inputs lack and what is in doubt, each with the invoices that it would hold.
  - name: int_settled_tenants
    description: The tenants of whom the ERP has posted just what the marts say.
  - name: int_billing_issues
    description: The raised issues after waivers, and after sparing the settled tenants.
