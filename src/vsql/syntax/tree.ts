/** The syntax tree. It holds what was written and where; no name in it is resolved. */

import type { Expression, Field, Operation, WriteOperation } from '../../model/app.js';
import type { FieldTypeName } from '../../model/field-types/table.js';
import type { Place } from '../diagnostics.js';

/** An identifier, a keyword or the content of a string. */
export interface Word<Text extends string = string> extends Place {
  readonly text: Text;
}

/** A reference, `[qualifier.]text`. */
export interface Name extends Word {
  readonly qualifier?: string;
}

export interface Literal<Value = number | bigint | string | boolean | null> extends Place {
  readonly value: Value;
}

export type Operator = Extract<Expression, { kind: 'binary' }>['operator'];

/** A field, or the way to one: the words between the dots. */
export interface PathNode {
  readonly kind: 'field';
  readonly at: Place;
  readonly words: readonly Word[];
  /** In double quotes, `"NOW"` is always a name. */
  readonly quoted: boolean;
}

/** A call of a `FUNCTION`, or of `COUNT` and its kin. */
export interface CallNode {
  readonly kind: 'call';
  readonly at: Place;
  readonly name: Name;
  readonly args: readonly Expr[];
  readonly where?: Expr;
}

export type Expr =
  | PathNode
  | CallNode
  | { readonly kind: 'literal'; readonly at: Place; readonly value: Literal['value'] }
  | { readonly kind: 'not' | 'isNull'; readonly at: Place; readonly operand: Expr }
  | { readonly kind: 'in'; readonly at: Place; readonly operand: Expr; readonly list: readonly Expr[] }
  | {
      readonly kind: 'binary';
      readonly at: Place;
      readonly operator: Operator;
      readonly left: Expr;
      readonly right: Expr;
    };

/** The condition of a `CHECK` or a grant, or the value of a computed field. */
export interface ConditionNode {
  readonly at: Place;
  readonly text: string;
  readonly expression: Expr;
}

export interface DataTypeNode {
  readonly kind: 'data';
  readonly at: Place;
  readonly type: FieldTypeName;
  readonly length?: Literal<bigint>;
  /** Of an `ENUM`. */
  readonly values?: readonly Word[];
}

export type TypeNode = (
  | DataTypeNode
  | { readonly kind: 'ref'; readonly at: Place; readonly targets: readonly Name[] }
  /** `otherwise` is the data type that the name stands for unless the schema declares it. */
  | { readonly kind: 'named'; readonly name: Name; readonly otherwise?: FieldTypeName }
) & {
  /** Where it says `[]`. */
  readonly list?: Place;
};

interface Declared<Kind extends string> {
  readonly kind: Kind;
  readonly id: Word;
  readonly description?: string;
}

interface Tagged<Kind extends string> extends Declared<Kind> {
  readonly tags: readonly Name[];
}

export interface FieldNode extends Declared<'field'> {
  readonly type: TypeNode;
  readonly notNull: boolean;
  readonly verifiable?: boolean;
  /** Where it says `RESERVED`. */
  readonly reserved?: Place;
  readonly defaults: readonly Literal[];
  readonly pattern?: Word;
  readonly check?: ConditionNode;
  /** Where it says `COLLATE NOCASE`. */
  readonly nocase?: Place;
  readonly serverDefault?: Word<NonNullable<Field['serverDefault']>>;
  /** Where it says `ON UPDATE NOW`. */
  readonly stampsUpdates?: Place;
  readonly computed?: ConditionNode;
  readonly reverse?: Word;
  readonly onDelete?: Word<NonNullable<Field['onDelete']>>;
}

export interface ConstraintNode {
  readonly kind: 'UNIQUE' | 'UNIQUEFIELD' | 'INDEX' | 'SEARCH';
  readonly at: Place;
  readonly id?: Word;
  readonly fields: readonly Word[];
  readonly nullsDistinct?: boolean;
}

export type Item =
  | FieldNode
  | ConstraintNode
  | (Declared<'inline'> & { readonly table: TableNode })
  | { readonly kind: 'CHECK'; readonly id?: Word; readonly check: ConditionNode }
  | { readonly kind: 'fieldSet'; readonly name: Name };

export interface TableNode extends Tagged<'table'> {
  readonly abstract: boolean;
  readonly descriptor?: boolean;
  readonly base?: Name;
  readonly items: readonly Item[];
}

export interface ObjectTypeNode extends Declared<'type'> {
  readonly items: readonly Item[];
}

export interface KeyNode {
  readonly kind: 'key';
  readonly at: Place;
  readonly partition: readonly Word[];
  readonly clustering: readonly Word[];
}

export interface ViewNode extends Tagged<'view'> {
  readonly items: readonly (FieldNode | KeyNode)[];
  readonly producer: Name;
}

export interface StorageUseNode {
  readonly storage: Name;
  readonly entities: readonly Name[];
}

export interface Storages {
  readonly state: readonly StorageUseNode[];
  readonly intents: readonly StorageUseNode[];
}

export type Argument = Name | 'any' | 'void';

export interface CallableNode<Kind extends string> extends Tagged<Kind>, Storages {
  readonly param?: Argument;
  readonly unloggedParam?: Argument;
  readonly result?: Argument;
}

export interface TriggerNode {
  readonly kind: 'execute' | 'param' | 'change' | 'cron';
  readonly at: Place;
  readonly changes: readonly WriteOperation[];
  readonly targets: readonly Name[];
}

export interface ProjectorNode extends Declared<'projector'>, Storages {
  readonly sync: boolean;
  readonly triggers: readonly TriggerNode[];
}

export interface RecordTriggerNode extends Declared<'trigger'>, Storages {
  readonly operations: readonly ('INSERT' | 'UPDATE')[];
  readonly table: Name;
}

export interface JobNode extends Declared<'job'>, Storages {
  readonly schedule?: Word;
}

export interface FunctionNode extends Declared<'function'> {
  readonly params: readonly { readonly name?: string; readonly type: TypeNode }[];
  readonly result: TypeNode;
}

export type ExtensionKind = 'command' | 'query' | 'projector' | 'job';

export interface StorageNode extends Declared<'storage'> {
  readonly readers: readonly ExtensionKind[];
  readonly writers: readonly ExtensionKind[];
  readonly entity?: 'table' | 'view';
}

export interface RateNode extends Declared<'rate'> {
  readonly count: Literal<bigint> | Name;
  readonly units?: Literal<bigint>;
  readonly unitSeconds: number;
  readonly perWorkspace: boolean;
  readonly per?: 'subject' | 'ip';
}

export type ResourceKind = 'command' | 'query' | 'table' | 'view';

/** What a rule or a limit is on: one named resource, or all of a kind, perhaps only those with a tag. */
export interface Target {
  readonly kind: ResourceKind;
  readonly at: Place;
  readonly name?: Name;
  readonly tag?: Name;
}

export interface Action {
  readonly operation: Operation;
  readonly at: Place;
  readonly fields?: readonly Word[];
  /** Whether it is one of the three that `ALL` stands for. */
  readonly implied?: boolean;
}

export interface LimitNode extends Declared<'limit'> {
  readonly actions: readonly Action[];
  readonly target: Target;
  readonly each: boolean;
  readonly rate: Name;
}

export interface RuleNode {
  readonly kind: 'grant' | 'revoke';
  readonly at: Place;
  /** Operations on resources, or a role. */
  readonly right: { readonly actions: readonly Action[]; readonly target: Target } | Name;
  readonly role: Name;
  readonly where?: ConditionNode;
  readonly check?: ConditionNode;
}

export interface WorkspaceNode extends Declared<'workspace'> {
  readonly abstract: boolean;
  readonly alterable: boolean;
  readonly bases: readonly Name[];
  readonly statements: readonly Statement[];
}

export type DeclarationNode =
  | WorkspaceNode
  | TableNode
  | ObjectTypeNode
  | ViewNode
  | CallableNode<'command'>
  | CallableNode<'query'>
  | ProjectorNode
  | JobNode
  | RecordTriggerNode
  | FunctionNode
  | StorageNode
  | RateNode
  | LimitNode
  | Declared<'template'>
  | (Declared<'variable'> & { readonly value: Literal<bigint> })
  | (Declared<'role'> & { readonly published: boolean; readonly reserved: boolean })
  | (Declared<'tag'> & { readonly feature?: string });

export interface ImportNode {
  readonly kind: 'import';
  readonly path: Word;
  readonly alias?: Word;
}

export interface ApplicationNode {
  readonly kind: 'application';
  readonly at: Place;
  readonly uses: readonly Word[];
}

export type Statement =
  | DeclarationNode
  | RuleNode
  | ImportNode
  | ApplicationNode
  | { readonly kind: 'descriptor'; readonly at: Place; readonly table: TableNode }
  | { readonly kind: 'alter'; readonly name: Name; readonly statements: readonly Statement[] }
  | { readonly kind: 'useWorkspace'; readonly name: Name };

/** A name as it was written. */
export function spell({ qualifier, text }: Name): string {
  return qualifier === undefined ? text : `${qualifier}.${text}`;
}
