import type { DapContext, RequestFamily } from '../context';
import type { Lifecycle } from '../lifecycle';
import { breakpointRequests } from './breakpoints';
import { disassemblyRequests } from './disassembly';
import { lifecycleRequests } from './lifecycle';
import { memoryRequests } from './memory';
import { moduleRequests } from './modules';
import { runControlRequests } from './run-control';
import { stackRequests } from './stack';

export const REQUEST_FAMILIES: readonly ((
  context: DapContext,
  lifecycle: Lifecycle,
) => RequestFamily)[] = [
  lifecycleRequests,
  runControlRequests,
  breakpointRequests,
  stackRequests,
  moduleRequests,
  memoryRequests,
  disassemblyRequests,
];
