import type { Abilities } from '../../../gdb-proxy/target';
import type { ImageSet } from '../image-set';
import type { Halt } from '../machine';
import type { Reason } from '../reason';
import type { LoadedModule } from './loaded-module';
import type { ModuleTracker } from './module-tracker';

/** The most breakpoints that the hooks hold at once: two notifiers, three linkers, one return. */
export const HOOK_SLOTS = 6;

/**
 * The breakpoints that follow linking and unlinking. The best that the symbols offer is used:
 * the OS's notifiers, else the linker functions and their returns, else each module's epilog.
 */
export class ModuleHooks {
  readonly seeLoads: boolean;
  /** Whether, once armed, they see every change of the list. */
  readonly areComplete: boolean;
  private readonly notifiers?: { link: number; unlink: number };
  private readonly linkers: readonly number[];
  /** The call that has been seen to start and not yet to return. */
  private call?: { returnAddress: number; sp: number; onReturn: () => Promise<void> | void };

  constructor(
    private readonly tracker: ModuleTracker,
    images: ImageSet,
  ) {
    const [link, unlink] = ['OSNotifyLink', 'OSNotifyUnlink'].map((n) => images.addressOf(n));
    // A linker that folds identical functions leaves no way to tell the two apart.
    if (link !== undefined && unlink !== undefined && link !== unlink) {
      this.notifiers = { link, unlink };
    }
    const found = (...names: string[]): number[] => names.flatMap((n) => images.addressOf(n) ?? []);
    const [links, unlinks] = [found('OSLink', 'OSLinkFixed'), found('OSUnlink')];
    this.linkers = [...links, ...unlinks];
    this.seeLoads = this.notifiers !== undefined || links.length > 0;
    this.areComplete = this.notifiers !== undefined || (links.length > 0 && unlinks.length > 0);
  }

  /** The hooks to arm beside some other breakpoints, and all the addresses to plant then. */
  arm(
    wanted: readonly number[],
    { breakpointsPatchMemory }: Abilities,
  ): { reasons: Reason[]; addresses: Set<number> } {
    const patched = breakpointsPatchMemory ? this.tracker.holding(wanted) : [];
    const relocatable = patched.filter(importsOtherModules);
    const reasons = [
      ...this.notifierReasons(),
      ...(!this.notifiers || relocatable.length > 0 ? this.linkerReasons() : []),
      ...(this.areComplete ? [] : this.epilogReasons(patched)),
      ...this.returnReasons(),
    ];
    // Linking rewrites the calls between modules, and would mangle a trap word that lay on one.
    const unsafe = this.call && this.linkers.length > 0 ? relocatable : [];
    const safe = wanted.filter((address) => !unsafe.some(({ image }) => image.sectionAt(address)));
    return { reasons, addresses: new Set([...safe, ...reasons.map(({ address }) => address)]) };
  }

  /** The game ran unwatched, so the return may have been missed. */
  forgetCall(): void {
    this.call = undefined;
  }

  private notifierReasons(): Reason[] {
    if (!this.notifiers) return [];
    const header = (halt: Halt): number => halt.registers.gpr[3] ?? 0;
    return [
      silently(this.notifiers.link, (halt) => this.tracker.onLink(header(halt))),
      silently(this.notifiers.unlink, (halt) => this.tracker.onUnlink(header(halt))),
    ];
  }

  private linkerReasons(): Reason[] {
    return this.linkers.map((address) =>
      silently(address, (halt) =>
        this.awaitReturn(halt, async () => void (await this.tracker.refresh())),
      ),
    );
  }

  /** A trap word must go before its memory is reused, and the epilog is the last sign of that. */
  private epilogReasons(patched: readonly LoadedModule[]): Reason[] {
    return patched
      .filter(({ epilog }) => epilog !== 0)
      .slice(0, HOOK_SLOTS - 1)
      .map(({ epilog, address }) =>
        silently(epilog, (halt) =>
          this.awaitReturn(halt, () => this.tracker.noteUnlinked(address)),
        ),
      );
  }

  /** One linker function may call another, in which case the outer call is the one to await. */
  private awaitReturn({ registers }: Halt, onReturn: () => Promise<void> | void): void {
    this.call ??= { returnAddress: registers.lr, sp: registers.gpr[1] ?? 0, onReturn };
  }

  private returnReasons(): Reason[] {
    const { call } = this;
    if (!call) return [];
    return [
      silently(call.returnAddress, (halt) => {
        if (halt.registers.gpr[1] !== call.sp) return;
        this.call = undefined;
        return call.onReturn();
      }),
    ];
  }
}

export function withoutHooks({ accessWhileRunning }: Abilities): string {
  const when = accessWhileRunning ? 'a moment after it loads' : 'only when the game next stops';
  return `The program has no symbols for OSLink, so a module is seen ${when}, too late for its _prolog. Name OSNotifyLink and OSNotifyUnlink in a "symbols" file to catch each load.`;
}

function importsOtherModules({ id, imports }: LoadedModule): boolean {
  return imports.some((other) => other !== 0 && other !== id);
}

function silently(address: number, act: (halt: Halt) => Promise<void> | void): Reason {
  return {
    address,
    async onHit(halt) {
      await act(halt);
      return undefined;
    },
  };
}
