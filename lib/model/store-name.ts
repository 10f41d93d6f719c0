export const STORE_NAME = /^[a-z0-9][a-z0-9-]{0,62}$/;

export const STORE_NAME_HINT =
  'use at most 63 lower-case letters, digits and hyphens, and start with a letter or a digit';
