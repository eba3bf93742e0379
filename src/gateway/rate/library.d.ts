/** The package's index loads every store, and Node's own modules with them. This file of it runs anywhere. */
declare module 'rate-limiter-flexible/lib/RateLimiterMemory.js' {
  export { RateLimiterMemory as default } from 'rate-limiter-flexible';
}
