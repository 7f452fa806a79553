import { writeApp } from '../support/folders.js';

const workspace = `
  DESCRIPTOR ();
  PUBLISHED ROLE Clerk;
  TABLE Maker INHERITS sys.CDoc (Name varchar NOT NULL, Worth currency);
  TABLE Item INHERITS sys.CDoc (
    -- Ends a comment: */
    Name varchar NOT NULL,
    Stock int32, Serial int64, Price currency, Mass float64, Since timestamp, Picture blob, Maker ref(Maker),
    Parts TABLE Part (Code int64 NOT NULL)
  );
  TABLE Secret INHERITS sys.CDoc (Text varchar);
  VIEW Activity (Kind int32, Slot int32, Best ref(Item), offs int64, PRIMARY KEY ((Kind), Slot)) AS RESULT OF Note;
  TYPE Amount (Value int64 NOT NULL);
  EXTENSION ENGINE BUILTIN (
    COMMAND Increment(Amount) RETURNS Amount;
    COMMAND Import(sys.Raw) RETURNS any;
    QUERY Twice(Amount) RETURNS Amount;
    QUERY Failing RETURNS Amount;
    SYNC PROJECTOR Note AFTER EXECUTE ON Increment INTENTS(sys.View(Activity));
  );
  GRANT SELECT, INSERT, UPDATE ON TABLE Item TO Clerk;
  GRANT SELECT, INSERT ON TABLE Part TO Clerk;
  GRANT SELECT, INSERT ON TABLE Maker TO Clerk;
  GRANT SELECT ON VIEW Activity TO Clerk;
  GRANT EXECUTE ON ALL COMMANDS TO Clerk;
  GRANT EXECUTE ON ALL QUERIES TO Clerk;
  GRANT sys.BLOBUploader TO Clerk;
`;

const extensions = `
export default {
  commands: { Increment: ({ args }) => ({ Value: args.Value + 1n }), Import: ({ args }) => ({ text: args.Body }) },
  queries: {
    Twice: ({ args }) => [{ Value: args.Value * 2n }],
    async *Failing() {
      for (let Value = 0; Value < 1200; Value++) yield { Value };
      throw new Error('broken');
    },
  },
  projectors: { Note: ({ event, views }) => views.put('shop.Activity', { Kind: 1, Slot: 1, offs: event.offset }) },
};
`;

export const writeShop = () => writeApp({ workspace, extensions });
