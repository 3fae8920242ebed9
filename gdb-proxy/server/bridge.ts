import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { BRIDGE_PACKET } from '../bridged/protocol';
import { TargetError } from '../errors';
import { type Endpoint, formatAddress } from '../rsp/address';
import type { Target } from '../target';
import { Attachment } from './attachment';
import { Client, type ClientListener } from './client';
import { EditorSession } from './editor-session';
import { SharedTarget, type Wishes } from './shared-target';

export interface BridgeOptions {
  readonly listen: Endpoint;
  connect(wishes: Wishes, onNotice: (message: string) => void): Promise<Target>;
  /** Answers a client that speaks standard RSP. */
  serveGdb(client: Client, attachment: Attachment): ClientListener;
  /** A line for whoever runs the bridge. */
  log(message: string): void;
}

const BUSY = 'E.Another debugger is attached to this bridge. Detach it first.';
const REPLACED = 'Another debugger has taken over the bridge, as this one had gone silent.';
/** Long enough for a refused client to have asked something, and read why. */
const REFUSED_LINGER_MS = 5000;

/** Holds the connection to a stub, and serves one client at a time. */
export class Bridge {
  private readonly server = createServer((socket) => this.greet(socket));
  /** Each new connection to the target would say everything again. Each editor has to hear it. */
  private readonly notices = new Set<string>();
  private readonly sockets = new Set<Socket>();
  private shared?: Promise<SharedTarget>;
  private attachment?: Attachment;
  private editor?: EditorSession;

  private constructor(private readonly options: BridgeOptions) {}

  /** Listens first: a port that is taken must not use up Dolphin's one connection. */
  static async start(options: BridgeOptions): Promise<{ bridge: Bridge; shared: SharedTarget }> {
    const bridge = new Bridge(options);
    await once(bridge.server.listen(options.listen), 'listening').catch(
      (error: NodeJS.ErrnoException) => {
        const cause = error.code === 'EADDRINUSE' ? 'it is in use' : error.message;
        throw new TargetError(
          `Cannot listen on ${formatAddress(options.listen)}: ${cause}. Choose another with --listen.`,
        );
      },
    );
    bridge.shared = SharedTarget.open((wishes) =>
      options.connect(wishes, (message) => bridge.onNotice(message)),
    );
    try {
      return { bridge, shared: await bridge.shared };
    } catch (error) {
      await bridge.close();
      throw error;
    }
  }

  get address(): string {
    const address = this.server.address() as AddressInfo | string;
    return typeof address === 'string'
      ? address
      : formatAddress({ host: address.address, port: address.port });
  }

  /** Leaves the game running with no breakpoint. */
  async close(): Promise<void> {
    this.server.close();
    const shared = await this.shared?.catch(() => undefined);
    await Promise.all([this.attachment?.leave(), shared?.close()]);
    for (const socket of this.sockets) socket.end(() => socket.destroy());
  }

  private onNotice(message: string): void {
    if (!this.notices.has(message)) this.options.log(message);
    this.notices.add(message);
    this.editor?.send({ notice: message });
  }

  /** A connection that says nothing, such as a port probe, is no client. */
  private greet(socket: Socket): void {
    this.sockets.add(socket.on('close', () => this.sockets.delete(socket)));
    socket.on('error', () => socket.destroy());
    void this.shared?.then(
      (shared) => {
        const session = (): ClientListener =>
          (client.listener = this.admit(client, socket, shared));
        const client: Client = new Client(socket, {
          onPacket: (payload) => session().onPacket(payload),
          onInterrupt: () => undefined,
          onGarbled: () => session().onGarbled(),
        });
      },
      () => socket.destroy(),
    );
  }

  private admit(client: Client, socket: Socket, shared: SharedTarget): ClientListener {
    // Silence alone does not end an attachment: the client may be a script that is being debugged itself.
    if (this.editor?.hasGoneSilent) this.editor.hangUp(REPLACED);
    if (this.attachment) {
      this.options.log('Refused a second client.');
      setTimeout(() => client.end(), REFUSED_LINGER_MS).unref();
      const refuse = (): void => client.reply(BUSY);
      return { onPacket: refuse, onGarbled: refuse, onInterrupt: () => undefined };
    }
    this.options.log('A client has attached.');
    const attachment = (this.attachment = new Attachment(shared, () => {
      this.attachment = this.editor = undefined;
      this.options.log('The client has left.');
    }));
    socket.on('end', () => void attachment.leave()).on('close', () => void attachment.leave());
    const gdb = this.options.serveGdb(client, attachment);
    return {
      onPacket: (payload) =>
        payload === BRIDGE_PACKET ? this.serveEditor(client, attachment) : gdb.onPacket(payload),
      onInterrupt: () => gdb.onInterrupt(),
      onGarbled: () => gdb.onGarbled(),
    };
  }

  private serveEditor(client: Client, attachment: Attachment): void {
    const editor = (client.listener = new EditorSession(client, attachment));
    if (this.attachment === attachment) this.editor = editor;
  }
}
