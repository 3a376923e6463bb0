models:
  - name: fct_unassigned_costs
    description: >
      Cloud cost that reaches no tenant: one row per provider invoice, sub account and reason.
    columns:
      - name: month
        data_type: string
        description: The provider's invoice month, as YYYY-MM.
      - name: provider
        data_type: string
        description: gcp, azure, aws, or another FOCUS vendor's name in lower case.
      - name: billing_account_id
        data_type: string
        description: The account that the provider bills.
      - name: sub_account_id
        data_type: string
        description: Where the cost arose; null for a charge on the account itself.
      - name: sub_account_name
        data_type: string
        description: Its name.
      - name: currency
        data_type: string
        description: The provider's billing currency.
      - name: cost_micros
        data_type: bigint
        description: The cost.
      - name: reason
        data_type: string
        description: no_owner, ambiguous_owner or target_without_owner.
      - name: rule
        data_type: string
        description: The rule that moved it last, if any did.
      - name: target
        data_type: string
        description: Where that rule left it.
      - name: owner_source
        data_type: string
        description: >
          A source for cost_owners.csv that would claim it; null for a target whose sub account is unknown.
      - name: size_rank
        data_type: bigint
        description: 1 for the month's largest amount, whatever its sign and currency.
