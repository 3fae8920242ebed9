import * as vscode from 'vscode';
import { findBuilds } from '../../adapter/config/find-builds';
import { withoutIcons } from '../../adapter/dap/output';
import { buildTaskOf } from './build-task';
import { type Offer, offersFor } from './offers';

const lastChoiceKey = 'lastConfiguration.v1';

export async function findOffers(folder: vscode.WorkspaceFolder | undefined): Promise<Offer[]> {
  if (!folder) return [];
  const root = folder.uri.fsPath;
  return offersFor(root, await findBuilds(root), buildTaskOf(folder));
}

/** F5 with no launch.json. The last choice comes first, so that F5 and Enter repeat it. */
export async function chooseConfiguration(
  offers: readonly Offer[],
  state: vscode.Memento,
  build?: () => void,
): Promise<vscode.DebugConfiguration | undefined> {
  const last = state.get<string>(lastChoiceKey);
  const isLast = (offer: Offer): number => Number(offer.configuration.name === last);
  const items = offers
    .toSorted((a, b) => isLast(b) - isLast(a))
    .map(({ label, icon, build, detail, configuration }) => ({
      label: `$(${icon}) ${label}`,
      description: withoutIcons(build),
      detail: withoutIcons(detail),
      configuration,
    }));
  const building = {
    label: '$(tools) Build First',
    detail: 'The others debug the game as it was sold',
    configuration: undefined,
  };
  const offersBuild = build && offers.every(({ isOriginal }) => isOriginal);
  const chosen = await vscode.window.showQuickPick([...(offersBuild ? [building] : []), ...items], {
    placeHolder: 'How do you want to debug?',
    matchOnDescription: true,
  });
  if (chosen === building) build?.();
  if (chosen?.configuration) await state.update(lastChoiceKey, chosen.configuration.name);
  return chosen?.configuration;
}
