import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { CfnResource, RemovalPolicy } from 'aws-cdk-lib';
import { Table } from 'aws-cdk-lib/aws-dynamodb';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { Pathgate } from '../../infra/pathgate.ts';
import { GATEWAY_ROUTES, pathFor, routeKeyOf } from '../../lib/api/routes.ts';
import { allows, CDK_JSON, outputFolder, synthesize } from './synthesize.ts';

const OIDC = { issuer: 'https://issuer.example', audience: ['pathgate'], roleClaims: ['groups'] };

describe('the default stack', () => {
  let stack: ReturnType<typeof synthesize>;
  beforeAll(() => {
    stack = synthesize({}, (pathgate) => pathgate.addMachineClient('Orders', [{ role: 'decide', store: 'acme' }]));
  });

  it('runs six functions on arm64 and Node 24, with no managed policy', () => {
    expect(stack.ofType('Lambda::Function')).toMatchObject(
      Array(6).fill({ Runtime: 'nodejs24.x', Architectures: ['arm64'] }),
    );
    expect(stack.ofType('IAM::Role').map(({ ManagedPolicyArns }) => ManagedPolicyArns)).toEqual(
      Array(6).fill(undefined),
    );
  });

  it('keeps its data, under the logical ids that deployed stacks have', () => {
    const tables = stack.ofType('DynamoDB::Table');
    const protection = {
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
      DeletionProtectionEnabled: true,
    };
    expect(tables).toMatchObject(Array(3).fill(protection));
    expect(tables.map(({ TimeToLiveSpecification: ttl }) => ttl?.AttributeName)).toEqual([undefined, 'ttl', 'ttl']);
    const stateful = ['DynamoDB::Table', 'Logs::LogGroup', 'S3::Bucket', 'Cognito::UserPool'].flatMap(stack.ofType);
    expect(new Set(stateful.flatMap((resource) => [resource.DeletionPolicy, resource.UpdateReplacePolicy]))).toEqual(
      new Set(['Retain']),
    );
    expect(stateful.map(({ id }) => id).filter((id) => /Storage|UserPool/.test(id))).toEqual([
      'ServiceStorageLogC25672B5',
      'ServiceStorageIndexBC54D366',
      'ServiceStorageAudit0D068FDB',
      'ServiceStorageAuditLogD026EC08',
      'ServiceStorageFailedRecords0FFD1FC9',
      'ServiceSignInUserPoolB77A2A52',
    ]);
  });

  it('sends each route to its function, behind its authorizer', () => {
    const integrations = stack.ofType('ApiGatewayV2::Integration');
    const routes = stack.ofType('ApiGatewayV2::Route').map(({ RouteKey, AuthorizationType, Target }) => {
      const { IntegrationUri } = integrations.find(({ id }) => Target.endsWith(id));
      return [RouteKey, AuthorizationType, IntegrationUri];
    });
    const types = { none: 'NONE', jwt: 'JWT', iam: 'AWS_IAM' };
    expect(routes.sort()).toEqual(
      GATEWAY_ROUTES.map((route) => [
        routeKeyOf(route),
        types[route.authorizer],
        `${stack.lambda(route.servedBy).id}.Arn`,
      ]).sort(),
    );
    expect(stack.ofType('ApiGatewayV2::Stage')).toMatchObject([
      {
        DefaultRouteSettings: { ThrottlingRateLimit: 1000 },
        AccessLogSettings: { DestinationArn: expect.stringContaining('AccessLog') },
      },
    ]);
  });

  it('reads the streams with partial batch failures and a failure destination, and has a timer', () => {
    const mappings = stack.ofType('Lambda::EventSourceMapping');
    const [log, audit] = ['StorageLog', 'StorageAudit'].map(
      (name) => `${stack.idOf('DynamoDB::Table', name)}.StreamArn`,
    );
    const [indexer, forwarder] = ['indexer', 'audit'].map((name) => stack.lambda(name).id);
    expect(mappings.map(({ EventSourceArn, FunctionName }) => [EventSourceArn, FunctionName])).toEqual([
      [log, indexer],
      [log, forwarder],
      [audit, forwarder],
    ]);
    const destination = `${stack.ofType('S3::Bucket')[0].id}.Arn`;
    for (const { FunctionName, EventSourceArn, ...mapping } of mappings) {
      expect(mapping).toMatchObject({
        FunctionResponseTypes: ['ReportBatchItemFailures'],
        StartingPosition: 'TRIM_HORIZON',
        DestinationConfig: { OnFailure: { Destination: destination } },
      });
      const statements = stack.statementsOf(
        stack.lambda(FunctionName === indexer ? 'indexer' : 'audit').Role.replace('.Arn', ''),
      );
      expect(allows(statements, { action: 'dynamodb:GetRecords', resource: EventSourceArn })).toBe(true);
      expect(allows(statements, { action: 's3:PutObject', resource: `${destination}/aws/lambda/1` })).toBe(true);
    }
    const prefixes = mappings.map(
      ({ FilterCriteria }) => JSON.parse(FilterCriteria.Filters[0].Pattern).dynamodb.Keys.pk.S[0].prefix,
    );
    expect(prefixes).toEqual(['1#log#', '1#log#', '1#audit#']);
    expect(stack.ofType('Events::Rule')).toMatchObject([
      { ScheduleExpression: 'rate(1 minute)', Targets: [{ Arn: `${indexer}.Arn` }] },
    ]);
  });

  it('gives people the code flow and no Pathgate scope, and machines only their own scopes', () => {
    const clients = stack.ofType('Cognito::UserPoolClient');
    expect(stack.ofType('Cognito::UserPool')).toMatchObject([
      { AdminCreateUserConfig: { AllowAdminCreateUserOnly: true }, MfaConfiguration: 'ON' },
    ]);
    const onlyRefresh = { ExplicitAuthFlows: ['ALLOW_REFRESH_TOKEN_AUTH'] };
    expect(clients).toMatchObject([
      { ...onlyRefresh, AllowedOAuthFlows: ['code'], AllowedOAuthScopes: ['openid', 'email'], GenerateSecret: false },
      {
        ...onlyRefresh,
        AllowedOAuthFlows: ['client_credentials'],
        AllowedOAuthScopes: ['pathgate/decide:acme'],
        GenerateSecret: true,
      },
    ]);
    expect(JSON.stringify(clients)).not.toContain('example.com');
    expect(stack.ofType('Cognito::UserPoolResourceServer')[0].Scopes.map(({ ScopeName }) => ScopeName)).toContain(
      'decide:acme',
    );
    expect(stack.ofType('Cognito::UserPoolGroup').map(({ GroupName }) => GroupName)).toEqual(
      ['decide', 'write', 'audit', 'admin'].map((role) => `pathgate/${role}`),
    );
    expect(stack.ofType('ApiGatewayV2::Authorizer')[0].JwtConfiguration.Audience).toEqual(clients.map(({ id }) => id));
  });

  it('tells the console where to sign in, lets people come back to it, and gives it no table', () => {
    const [people] = stack.ofType('Cognito::UserPoolClient');
    const api = `${stack.ofType('ApiGatewayV2::Api')[0].id}.ApiEndpoint`;
    expect(people).toMatchObject({ CallbackURLs: [`${api}/`, `${api}/console/`], LogoutURLs: [`${api}/console/`] });
    const { Environment, Role: role } = stack.lambda('console');
    const domain = `https://${stack.ofType('Cognito::UserPoolDomain')[0].id}.auth.AWS::Region.amazoncognito.com`;
    expect(JSON.parse(Environment.Variables.PATHGATE_CONSOLE)).toEqual({
      signIn: {
        issuer: stack.ofType('ApiGatewayV2::Authorizer')[0].JwtConfiguration.Issuer,
        clientId: people.id,
        scope: people.AllowedOAuthScopes.join(' '),
        origins: [domain],
        signOutUrl: `${domain}/logout`,
      },
      auditLog: {
        region: 'AWS::Region',
        partition: 'AWS::Partition',
        logGroup: stack.idOf('Logs::LogGroup', 'AuditLog'),
      },
    });
    expect(JSON.stringify(stack.statementsOf(role.replace('.Arn', '')))).not.toContain('dynamodb');
  });

  it('has alarms, a dashboard, and saved queries on the audit log', () => {
    const alarms = stack.ofType('CloudWatch::Alarm');
    expect(alarms.map(({ MetricName }) => MetricName)).toEqual(['Faults', undefined, '5xx', 'IndexLag', 'IteratorAge']);
    expect(stack.ofType('CloudWatch::Dashboard')[0].DashboardBody).toContain('Audit lag');
    expect(stack.ofType('Logs::QueryDefinition')).toMatchObject(
      Array(6).fill({ LogGroupNames: [stack.idOf('Logs::LogGroup', 'AuditLog')] }),
    );
  });
});

describe('the checks on the template', () => {
  it.each([
    ['cdk-nag', (_, stack) => new Bucket(stack, 'Unlogged'), true],
    [
      "CDK's validator",
      (_, stack) => new CfnResource(stack, 'Bad', { type: 'AWS::SQS::Queue', properties: { NoSuchProperty: 1 } }),
      false,
    ],
  ])('include %s, which refuses a faulty resource', (_, extend, nag) => {
    const quiet = vi.spyOn(console, 'error').mockImplementation(() => {});
    expect(() => synthesize({}, extend, { nag })).toThrow(/validation/i);
    quiet.mockRestore();
  });
});

describe('the options', () => {
  it('can replace Cognito, notify a topic, and let the data go', () => {
    const stack = synthesize((scope) => ({
      oidc: { ...OIDC, console: { clientId: 'web' } },
      baseUrl: 'https://authz.example/',
      removalPolicy: RemovalPolicy.DESTROY,
      readLimits: { queries: 50 },
      alarmTopic: new Topic(scope, 'Alarms', { enforceSSL: true }),
    }));
    expect(stack.ofType('Cognito::UserPool')).toEqual([]);
    expect(stack.ofType('ApiGatewayV2::Authorizer')).toMatchObject([
      { JwtConfiguration: { Issuer: OIDC.issuer, Audience: OIDC.audience } },
    ]);
    expect(JSON.parse(stack.lambda('console').Environment.Variables.PATHGATE_CONSOLE).signIn).toEqual({
      issuer: OIDC.issuer,
      clientId: 'web',
      scope: 'openid',
    });
    expect(stack.lambda('decide').Environment.Variables).toMatchObject({
      PATHGATE_ROLE_CLAIMS: '["groups"]',
      PATHGATE_BASE_URL: 'https://authz.example',
      PATHGATE_MAX_QUERIES: '50',
    });
    expect(stack.ofType('DynamoDB::Table')).toMatchObject(
      Array(3).fill({ DeletionPolicy: 'Delete', DeletionProtectionEnabled: false }),
    );
    expect(stack.ofType('CloudWatch::Alarm')).toMatchObject(
      Array(5).fill({ AlarmActions: [stack.ofType('SNS::Topic')[0].id] }),
    );
  });

  it('can point everything at a restored log table', () => {
    const tableArn = 'arn:aws:dynamodb:us-east-1:111122223333:table/restored';
    const tableStreamArn = `${tableArn}/stream/2026-12-01T00:00:00.000`;
    const stack = synthesize((scope) => ({
      logTable: Table.fromTableAttributes(scope, 'Restored', { tableArn, tableStreamArn }),
    }));
    expect(stack.ofType('DynamoDB::Table')).toHaveLength(2);
    expect(stack.lambda('decide').Environment.Variables.PATHGATE_LOG_TABLE).toBe('restored');
    expect(
      stack.ofType('Lambda::EventSourceMapping').filter(({ EventSourceArn }) => EventSourceArn === tableStreamArn),
    ).toHaveLength(2);
    expect(
      allows(stack.statementsOf(stack.idOf('IAM::Role', 'decide')), { action: 'dynamodb:Query', resource: tableArn }),
    ).toBe(true);
  });

  it('let two services share a stack without sharing a name', () => {
    const stack = synthesize({}, (_, scope) => new Pathgate(scope, 'Second'));
    expect(new Set(stack.ofType('Logs::QueryDefinition').map(({ Name }) => Name)).size).toBe(12);
    expect(new Set(stack.ofType('Cognito::UserPoolDomain').map(({ Domain }) => Domain)).size).toBe(2);
  });

  it.each([
    [{ oidc: OIDC, cognito: {} }, undefined, /not both/],
    [{ oidc: { ...OIDC, audience: [] } }, undefined, /audience/],
    [{ oidc: { ...OIDC, console: { clientId: 'web', origins: ['*'] } } }, undefined, /not an https origin/],
    [{ auditMode: 'off' }, undefined, /auditMode/],
    [{ readLimits: { items: 0 } }, undefined, /readLimits.items/],
    [{ oidc: OIDC }, (pathgate) => pathgate.addMachineClient('X', [{ role: 'decide' }]), /your own OIDC/],
    [{}, (pathgate) => pathgate.addMachineClient('X', [{ role: 'root' }]), /not one of the roles/],
    [{}, (pathgate) => pathgate.grantDecide(undefined, 'a*'), /not a store name/],
  ])('refuse %j', (props, extend, message) => {
    expect(() => synthesize(props, extend)).toThrow(message);
  });
});

describe('an IAM grant', () => {
  const DECIDE = ['evaluation', 'evaluations', 'searchSubject', 'searchResource', 'searchAction'];
  const WRITE = ['writeEdges', 'listEdges', 'listEntities', 'listChanges'];

  it.each([
    ['grantDecide', 'acme', [...DECIDE, 'describeStore']],
    ['grantDecide', undefined, [...DECIDE, 'listStores']],
    ['grantWrite', 'acme', ['describeStore', ...WRITE]],
    ['grantWrite', undefined, ['listStores', ...WRITE]],
  ])('%s on %s opens just %j', (method, store, expected) => {
    const grant = (pathgate, scope) =>
      pathgate[method](
        new Role(scope, 'Caller', { assumedBy: new ServicePrincipal('ecs-tasks.amazonaws.com') }),
        store,
      );
    const stack = synthesize({}, grant, { nag: false });
    const statements = stack.statementsOf(stack.idOf('IAM::Role', 'Caller'));
    const api = `arn:AWS::Partition:execute-api:AWS::Region:AWS::AccountId:${stack.ofType('ApiGatewayV2::Api')[0].id}/$default`;
    const openOn = (name) =>
      GATEWAY_ROUTES.filter((route) =>
        allows(statements, { action: 'execute-api:Invoke', resource: `${api}/${route.method}${pathFor(route, name)}` }),
      ).map((route) => route.name);
    expect(openOn('acme')).toEqual(expected);
    for (const other of ['acme-2', 'edges', 'changes']) expect(openOn(other)).toEqual(store ? [] : expected);
  });
});

describe('the app in cdk.json', () => {
  it('synthesizes a stack with its outputs', () => {
    const outdir = outputFolder();
    execSync(CDK_JSON.app, {
      env: { ...process.env, CDK_OUTDIR: outdir, CDK_CONTEXT_JSON: JSON.stringify(CDK_JSON.context) },
    });
    const { Outputs } = JSON.parse(readFileSync(`${outdir}/Pathgate.template.json`, 'utf8'));
    expect(Object.keys(Outputs)).toEqual([
      'Url',
      'ConsoleUrl',
      'AuditLogGroup',
      'UserPoolId',
      'PeopleClientId',
      'SignInUrl',
    ]);
  });
});
