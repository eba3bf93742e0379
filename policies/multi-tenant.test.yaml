# scrim test --policy policies/multi-tenant.yaml --schema policies/multi-tenant.graphql
version: 1

tests:
  - name: a member's filter is forced into their tenant
    roles: [member]
    claims: { tenant: acme }
    runs:
      - query: "{ invoices { total } }"
        sends:
          Query.invoices(where:): { tenantId: { _eq: acme } }
      - query: "query ($where: InvoiceFilter) { invoices(where: $where) { total } }"
        variables: { where: { tenantId: { _eq: other }, total: { _gt: 5 } } }
        sends:
          Query.invoices(where:): { tenantId: { _eq: acme }, total: { _gt: 5 } }

  - name: a token without a tenant gets no invoices
    roles: [member]
    doesNotRun:
      - { query: "{ invoices { total } }", code: FORBIDDEN }

  - name: a member reads their own record alone
    roles: [member]
    claims: { sub: m-1 }
    doesNotSee: [Mutation]
    runs: ['{ member(id: "m-1") { email } }']
    doesNotRun: ['{ member(id: "m-2") { email } }']

  - name: each new invoice lands in the accountant's tenant
    roles: [accountant]
    claims: { tenant: acme }
    doesNotSee: [NewInvoice.tenantId]
    runs:
      - query: "mutation { createInvoices(invoices: [{ total: 1 }, { total: 2 }]) { id } }"
        sends:
          Mutation.createInvoices(invoices:):
            [{ total: 1, tenantId: acme }, { total: 2, tenantId: acme }]

  - name: an operator reads across tenants
    roles: [operator]
    runs: ["{ invoices { tenantId } }", '{ member(id: "m-2") { email } }']
