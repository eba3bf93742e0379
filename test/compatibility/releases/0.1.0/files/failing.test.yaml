version: 1
tests:
  - name: fails
    roles: []
    sees: [Query.orders]
