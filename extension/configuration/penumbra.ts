import * as vscode from 'vscode';

interface Manifest {
  contributes?: { debuggers?: { type?: string }[] };
}

/**
 * Runs `"type": "penumbra"` configurations by turning them into ours. Only one extension may
 * register a type's adapter, so claiming it would break whichever of the two activated second.
 */
export function registerPenumbraType(context: vscode.ExtensionContext): void {
  const installedElsewhere = (): boolean =>
    vscode.extensions.all.some(
      ({ id, packageJSON }) =>
        id !== context.extension.id &&
        (packageJSON as Manifest).contributes?.debuggers?.some?.(({ type }) => type === 'penumbra'),
    );

  context.subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider('penumbra', {
      resolveDebugConfiguration(folder, configuration) {
        const replace = vscode.workspace
          .getConfiguration('antumbra', folder)
          .get('replacePenumbra');
        if (!replace && installedElsewhere()) return configuration;
        return { ...configuration, type: 'antumbra' };
      },
    }),
  );
}
