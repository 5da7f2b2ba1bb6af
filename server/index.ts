export type { Limits } from './limits.js';
export { type ServeOptions, type Server, serve } from './serve.js';
export { type Login, type NewUser, type User, Users } from './users/users.js';
