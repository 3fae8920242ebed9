import * as vscode from 'vscode';
import { findBuilds } from '../../adapter/config/find-builds';
import { withoutIcons } from '../../adapter/dap/output';
import { offersFor, type Offer } from './offers';

const lastChoiceKey = 'lastConfiguration.v1';

export async function findOffers(folder: vscode.WorkspaceFolder | undefined): Promise<Offer[]> {
  const root = folder?.uri.fsPath;
  return root ? offersFor(root, await findBuilds(root)) : [];
}

/** F5 with no launch.json. The last choice comes first, so that F5 and Enter repeat it. */
export async function chooseConfiguration(
  offers: readonly Offer[],
  state: vscode.Memento,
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
  const chosen = await vscode.window.showQuickPick(items, {
    placeHolder: 'How do you want to debug?',
    matchOnDescription: true,
  });
  if (chosen) await state.update(lastChoiceKey, chosen.configuration.name);
  return chosen?.configuration;
}
