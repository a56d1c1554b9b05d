// The parts of Node and Express that this example uses, so that tsc can check it without npm.
// With npm, install @types/node and @types/express instead.

declare const process: { env: Record<string, string | undefined> };

interface Buffer {
  toString(encoding: "utf8", start?: number, end?: number): string;
  lastIndexOf(text: string): number;
}
declare const Buffer: {
  alloc(size: number): Buffer;
  byteLength(text: string): number;
  from(text: string, encoding: "hex"): Buffer;
  isBuffer(value: unknown): value is Buffer;
};

declare module "crypto" {
  interface Hmac {
    update(data: string | Buffer): Hmac;
    digest(): Buffer;
  }
  function createHmac(algorithm: "sha256", key: string): Hmac;
  function timingSafeEqual(a: Buffer, b: Buffer): boolean;
}

declare module "fs" {
  function mkdirSync(path: string, options: { recursive: boolean }): void;
  function openSync(path: string, flags: "a"): number;
  function readFileSync(path: string): Buffer;
  function ftruncateSync(descriptor: number, size: number): void;
  function appendFileSync(descriptor: number, text: string): void;
  function fsyncSync(descriptor: number): void;
}

declare module "path" {
  function dirname(path: string): string;
}

declare module "express" {
  namespace express {
    interface Request {
      body: unknown;
      get(header: string): string | undefined;
    }
    interface Response {
      sendStatus(status: number): void;
    }
    type NextFunction = (error?: Error) => void;
    type Handler = (request: Request, response: Response, next: NextFunction) => void;
    function raw(options: { type: () => boolean; inflate: boolean; limit: string }): Handler;
  }
  function express(): {
    disable(setting: string): void;
    post(path: string, ...handlers: express.Handler[]): void;
    use(handler: (error: Error, ...rest: Parameters<express.Handler>) => void): void;
    listen(port: number, host: string): void;
  };
  export = express;
}
