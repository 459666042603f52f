/** The version of all that is kept in Redis. A change to a key or a value needs a new one and a migration. */
export const REDIS_FORMAT = 1;
