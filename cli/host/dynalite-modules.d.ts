declare module 'dynalite' {
  import type { Server } from 'node:http';

  export default function dynalite(options: { path?: string; createTableMs?: number }): Server;
}

declare module 'dynalite/db/index.js' {
  export interface Database {
    values(options: object): { close(): Promise<void> };
    close(): Promise<void>;
  }

  const storage: { create(options: object): { db: Database } };
  export default storage;
}
