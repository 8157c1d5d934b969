export function snakeCase(name: string): string {
  return name
    .replace(/KiB/g, 'Kib')
    .replace(/(?<=.)([A-Z])/g, '_$1')
    .toLowerCase();
}

export function constantCase(name: string): string {
  return snakeCase(name).toUpperCase();
}

export function kebabCase(name: string): string {
  return snakeCase(name).replaceAll('_', '-');
}

export function pascalCase(name: string): string {
  return name[0].toUpperCase() + name.slice(1);
}

export const GENERATED_NOTICE = 'Generated from hw-design/interface by `npm run generate`. Do not edit.';

export function assemblyScriptFile(lines: string[]): string {
  return [`// ${GENERATED_NOTICE}`, '', ...lines].join('\n').trimEnd() + '\n';
}
