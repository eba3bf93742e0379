version: 1
roles:
  everyone: { allow: ["*"] }
  support: { inherits: [customer] }
  customer: {}
  admin: {}
directives:
  hasRole: { argument: roles, match: any }
  hasEvery: { argument: roles, match: all }
  adminOnly: { requires: admin }
