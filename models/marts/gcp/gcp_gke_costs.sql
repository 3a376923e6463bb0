-- One row per invoice, project, cluster, namespace and SKU, for the rows that GKE has labelled.
with

labelled as (
    select
        *,
        labels['goog-k8s-cluster-name'] as cluster_name,
        labels['k8s-namespace'] as namespace
    from {{ ref('stg_gcp__billing') }}
)

select
    month,
    billing_account_id,
    currency,
    project_id,
    cluster_name,
    namespace,
    sku_id,
    sku_description,
    {{ gcp_summed_micros() }}
from labelled
where cluster_name is not null or namespace is not null
group by month, billing_account_id, currency, project_id, cluster_name, namespace, sku_id, sku_description
