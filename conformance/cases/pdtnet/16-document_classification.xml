<!-- Document_classification_query: the classes of a document. -->
<cases point="PDTnet" section="3.11.16" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the classes of one document">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_classification_query"/>
      <Document_id>MAN-1</Document_id>
    </query>
    <values of="//Classification_name">manual, public</values>
  </case>

  <case name="Classification_name">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Document_classification_query">
        <Classification_name>public</Classification_name>
      </Next_query>
      <Document_id>MAN-1</Document_id>
    </query>
    <values of="//Classification_name">public</values>
  </case>
</cases>
