# Members see every colleague but no salary, and only their own invoices with their lines.
version: 1

roles:
  member:
    allow: ["*"]
    except: [Mutation.deleteUser*]
  admin:
    allow: ["*"]

mirrors: { infer: true }

restrict:
  User.salary: admin
  # With these, a member could move a row to somebody else.
  InvoicePatch.userId: admin
  InvoiceLinePatch.invoiceId: admin

objects:
  Invoice: { when: "self.userId == int(claims.sub)", unless: admin }
  InvoiceLine: { when: "self.invoiceByInvoiceId.userId == int(claims.sub)", unless: admin }

# Counts, pages and aggregates come from the database, so each list is narrowed there too.
presets:
  Query.allInvoices(condition:): &ownInvoices
    - { path: userId, claim: sub, unless: admin }
  User.invoicesByUserId(condition:): *ownInvoices
  Query.allInvoiceLines(filter:): &ownLines
    - { path: invoiceByInvoiceId.userId.equalTo, claim: sub, unless: admin }
  Invoice.invoiceLinesByInvoiceId(filter:): *ownLines

guards:
  Mutation.updateUserById: { when: "args.input.id == int(claims.sub)", unless: admin }
  Mutation.updateUserByName:
    fetch: "{ userByName(name: $name) { id } }"
    variables: { name: input.name }
    when: "fetched.userByName.id == int(claims.sub)"
    unless: admin
  Mutation.updateUser:
    fetch: "{ user(nodeId: $nodeId) { id } }"
    variables: { nodeId: input.nodeId }
    when: "fetched.user.id == int(claims.sub)"
    unless: admin

  Mutation.createInvoice: { when: "args.input.invoice.userId == int(claims.sub)", unless: admin }
  Mutation.*InvoiceById:
    fetch: "{ invoiceById(id: $id) { userId } }"
    variables: { id: input.id }
    when: "fetched.invoiceById.userId == int(claims.sub)"
    unless: admin
  Mutation.updateInvoice: &ownInvoiceNode
    fetch: "{ invoice(nodeId: $nodeId) { userId } }"
    variables: { nodeId: input.nodeId }
    when: "fetched.invoice.userId == int(claims.sub)"
    unless: admin
  Mutation.deleteInvoice: *ownInvoiceNode

  Mutation.createInvoiceLine:
    fetch: "{ invoiceById(id: $id) { userId } }"
    variables: { id: input.invoiceLine.invoiceId }
    when: "fetched.invoiceById.userId == int(claims.sub)"
    unless: admin
  Mutation.*InvoiceLineById:
    fetch: "{ invoiceLineById(id: $id) { invoiceByInvoiceId { userId } } }"
    variables: { id: input.id }
    when: "fetched.invoiceLineById.invoiceByInvoiceId.userId == int(claims.sub)"
    unless: admin
  Mutation.updateInvoiceLine: &ownLineNode
    fetch: "{ invoiceLine(nodeId: $nodeId) { invoiceByInvoiceId { userId } } }"
    variables: { nodeId: input.nodeId }
    when: "fetched.invoiceLine.invoiceByInvoiceId.userId == int(claims.sub)"
    unless: admin
  Mutation.deleteInvoiceLine: *ownLineNode
