import type { DapContext, RequestFamily } from '../context';
import type { Lifecycle } from '../lifecycle';
import { breakpointRequests } from './breakpoints';
import { changeRequests } from './changes';
import { dataBreakpointRequests } from './data-breakpoints';
import { disassemblyRequests } from './disassembly';
import { evaluateRequests } from './evaluate';
import { lifecycleRequests } from './lifecycle';
import { liveRequests } from './live';
import { memoryRequests } from './memory';
import { moduleRequests } from './modules';
import { placeRequests } from './places';
import { profileRequests } from './profile';
import { runControlRequests } from './run-control';
import { stackRequests } from './stack';
import { variableRequests } from './variables';

export const REQUEST_FAMILIES: readonly ((
  context: DapContext,
  lifecycle: Lifecycle,
) => RequestFamily)[] = [
  lifecycleRequests,
  runControlRequests,
  breakpointRequests,
  dataBreakpointRequests,
  stackRequests,
  variableRequests,
  evaluateRequests,
  liveRequests,
  moduleRequests,
  memoryRequests,
  placeRequests,
  profileRequests,
  changeRequests,
  disassemblyRequests,
];
