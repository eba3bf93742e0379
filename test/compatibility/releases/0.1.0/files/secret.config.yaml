schema: shop.graphql
provider: auth0
issuer: "{{services}}/"
audience: shop
secretEnv: JOBS_SECRET
