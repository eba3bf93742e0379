upstream: http://api:8080/graphql
policy: /etc/scrim/policy/policy.yaml
issuer: https://id.example.com
audience: api

# Long enough for a stopping pod to leave every load balancer.
shutdownDelaySeconds: 5
# The addresses of the ingress controller's pods.
trustedProxies: [10.0.0.0/8]

# The network policy keeps this port to the monitoring namespace.
adminHost: "::"
adminPort: 9090
