type Entries<Value> = (Value | Record<string, Value>)[];

/** A parser of VALUE and NAME=VALUE with commas between them, for a flag that may be repeated. */
export function perLayer<Value>(
  parseValue: (text: string) => Value,
): (text: string, earlier?: Entries<Value>) => Entries<Value> {
  const parseEntry = (entry: string): Value | Record<string, Value> => {
    const equals = entry.lastIndexOf('=');
    const value = parseValue(
      entry
        .slice(equals + 1)
        .trim()
        .toLowerCase(),
    );
    return equals < 0 ? value : { [entry.slice(0, equals).trim()]: value };
  };
  return (text, earlier = []) => [...earlier, ...text.split(',').map(parseEntry)];
}
