import * as z from 'zod';
import {
  type BridgeMessage,
  frameMessage,
  HEARTBEAT,
  MAX_TRANSFER,
  type TargetFacts,
} from '../bridged/protocol';
import { LinkLostError, TargetError } from '../errors';
import { toHex } from '../rsp/packet';
import type { RegisterName, SpecialRegister, Target } from '../target';
import type { Attachment } from './attachment';
import type { Client, ClientListener } from './client';

const address = z.uint32();
const bytes = z.hex().transform((hex) => Buffer.from(hex, 'hex'));
const registerName = z.string().regex(/^[a-z]+\d{0,2}$/);
const watchpoint = z.object({
  address,
  length: address,
  access: z.enum(['read', 'write', 'readWrite']),
});
/** An earlier editor asks for the flush by naming a routine, and says nothing to go without. */
const wishes = z
  .object({
    fastStops: z.boolean().optional(),
    flushDataCache: z.boolean().optional(),
    dataCacheFlushRoutine: address.optional(),
  })
  .transform(({ fastStops, flushDataCache, dataCacheFlushRoutine }) => ({
    fastStops,
    flushDataCache: dataCacheFlushRoutine !== undefined || flushDataCache,
  }));
const callSchema = z.object({ id: z.int(), method: z.string(), args: z.array(z.unknown()) });

type Method = (target: Target, args: unknown[]) => Promise<unknown>;

const METHODS = new Map<string, Method>([
  ['halt', async (target) => ({ stop: await target.halt(), facts: factsOf(target) })],
  ['resume', (target) => target.resume()],
  ['step', (target) => target.step()],
  [
    'setBreakpoints',
    (target, [all]) => target.setBreakpoints(new Set(z.array(address).parse(all))),
  ],
  ['setWatchpoints', (target, [all]) => target.setWatchpoints(z.array(watchpoint).parse(all))],
  ['readRegisters', (target) => target.readRegisters()],
  ['readFloatRegisters', async (target) => (await target.readFloatRegisters()).map(toHex)],
  [
    'readSpecialRegister',
    (target, [name]) => target.readSpecialRegister(registerName.parse(name) as SpecialRegister),
  ],
  [
    'writeRegister',
    (target, [name, value]) =>
      target.writeRegister(registerName.parse(name) as RegisterName, bytes.parse(value)),
  ],
  [
    'readMemory',
    async (target, [start, length]) => {
      const read = await target.readMemory(
        address.parse(start),
        address.max(MAX_TRANSFER).parse(length),
      );
      return read && toHex(read);
    },
  ],
  [
    'writeMemory',
    (target, [start, value]) => target.writeMemory(address.parse(start), bytes.parse(value)),
  ],
]);

/** Serves Antumbra's own client, whose calls go to the target as they are. */
export class EditorSession implements ClientListener {
  private target?: Target;
  /** When the next heartbeat is overdue. An earlier editor sends none. */
  private deadline = Infinity;

  constructor(
    private readonly client: Client,
    private readonly attachment: Attachment,
  ) {
    client.acknowledges = false;
    attachment.onLost = ({ message }) => this.hangUp(message);
  }

  get hasGoneSilent(): boolean {
    return performance.now() > this.deadline;
  }

  hangUp(reason: string): void {
    this.send({ lost: reason });
    this.client.end();
    void this.attachment.leave();
  }

  send(message: BridgeMessage): void {
    this.client.write(frameMessage(message));
  }

  onPacket(payload: string): void {
    let call;
    try {
      call = callSchema.parse(JSON.parse(payload));
    } catch {
      return this.onGarbled();
    }
    const { id, method, args } = call;
    this.carryOut(method, args).then(
      (result) => this.send({ id, result, latency: this.target?.latency }),
      (error: unknown) => {
        if (error instanceof LinkLostError) this.send({ lost: error.message });
        else
          this.send({
            id,
            error:
              error instanceof TargetError
                ? error.message
                : `The bridge cannot take that "${method}".`,
          });
      },
    );
  }

  onInterrupt(): void {
    this.onGarbled();
  }

  onGarbled(): void {
    this.client.end();
  }

  private async carryOut(name: string, args: unknown[]): Promise<unknown> {
    if (name === HEARTBEAT) {
      this.deadline = performance.now() + z.number().parse(args[0]);
      return undefined;
    }
    if (name === 'open')
      return factsOf((this.target = await this.attachment.borrow(wishes.parse(args[0]))));
    if (name === 'detach' || name === 'terminate')
      return this.attachment.leave(name === 'terminate');
    this.attachment.requireOngoing();
    const method = METHODS.get(name);
    if (!method || !this.target) throw new TargetError(`The bridge cannot take "${name}" now.`);
    return method(this.target, args);
  }
}

function factsOf({ description, abilities }: Target): TargetFacts {
  const handlerFunctions = abilities.handlerFunctions.map(
    ({ source, flags }) => [source, flags] as const,
  );
  return { description, abilities: { ...abilities, handlerFunctions } };
}
