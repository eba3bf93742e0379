visitor: null
forger: eyJhbGciOiJub25lIn0.eyJpc3MiOiJzY3JpbS1kZXYifQ.AAAA
opaque: an-opaque-token
member: { sub: m1, roles: [unknown], org: { shop: s1 } }
customer: { sub: c1, roles: [customer], org: { shop: s1 } }
customer-without-shop: { sub: c1, roles: customer }
support: { sub: s1, roles: [support], org: { shop: s2 } }
support-with-mfa: { sub: s1, roles: [support], amr: [pwd, mfa], org: { shop: s2 } }
support-claiming-mfa: { sub: s1, roles: [support, mfa] }
admin: { sub: a1, roles: [admin] }
reporter: { sub: r1, scope: profile reports }
app: { sub: app1, roles: [app] }
looked-up: { sub: c9 }
prefixed: { sub: c2, vendor.example/claims: { authorities: "ROLE_customer,admin" } }
mapped: { sub: a2, groups: [g2] }
grouped: { sub: c3, access: { groups: "APP_buyers,APP_other" } }
keycloak: { iss: "{{services}}/realms/shop", aud: shop, typ: Bearer, sub: c4, realm_access: { roles: [customer] } }
job: { $secret: a-secret-of-at-least-32-characters, iss: jobs, sub: c5, roles: [customer] }
auth0: { $secret: a-secret-of-at-least-32-characters, iss: "{{services}}/", aud: shop, sub: c6, permissions: [customer] }
of-a-dead-issuer: { iss: down, aud: shop, sub: c8 }
