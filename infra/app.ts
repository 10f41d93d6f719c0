import { App, CfnOutput, Stack } from 'aws-cdk-lib';
import { Pathgate } from './pathgate.ts';

const app = new App();
const stack = new Stack(app, 'Pathgate', { description: 'Pathgate, an authorization service' });
const { url, consoleUrl, auditLogGroup, cognito } = new Pathgate(stack, 'Service');

const outputs = {
  Url: url,
  ConsoleUrl: consoleUrl,
  AuditLogGroup: auditLogGroup.logGroupName,
  UserPoolId: cognito?.userPool.userPoolId,
  PeopleClientId: cognito?.peopleClient.userPoolClientId,
  SignInUrl: cognito?.signInUrl,
};
for (const [name, value] of Object.entries(outputs)) if (value) new CfnOutput(stack, name, { value });

app.synth();
